"""The ROPE service: HTTP, storage and jobs around `rope_engine`."""
