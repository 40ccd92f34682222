"""What a user reads of the results: the HTML report with its figures, the workbook, and the summary."""
