"""Approvals: who decided that a policy may be used, on what evidence, and until when."""
