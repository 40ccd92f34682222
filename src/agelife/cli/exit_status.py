"""The exit statuses of the agelife command. If several apply to a run, it ends with the highest."""

SUCCESS = 0
FAILURE = 1  # a fault in agelife itself, an unexpected verdict under --strict, or a difference that verify found
BAD_INPUT = 2
INTERRUPTED = 130  # by Ctrl+C, as is usual in a shell
