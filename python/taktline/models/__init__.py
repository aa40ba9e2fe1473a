"""What a system is: data and its checks, with no computation."""
