"""Arrays, threads, compilation and progress: helpers that know nothing of patients."""
