"""The worker processes that run cases, so that a crash or a hang costs only one."""
