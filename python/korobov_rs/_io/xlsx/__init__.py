"""Editing the XML of a workbook in place. `insertion` adds rows, with the help of the others."""
