"""Finding which features shifted between two samples."""
