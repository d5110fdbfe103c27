"""Terminal, PDF and workbook: layout, no arithmetic."""
