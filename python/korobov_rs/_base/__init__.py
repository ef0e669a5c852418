"""What every subject needs: checks, progress, signals, atomic writes and text tables."""
