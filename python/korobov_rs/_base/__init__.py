"""What every part needs: checks, the budget, progress, signals, notes, files and display."""
