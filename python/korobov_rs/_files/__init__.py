"""Reading any file as points, and verifying saved results."""
