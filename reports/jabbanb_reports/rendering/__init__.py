"""From a Quarto document to DOCX, PDF, HTML and slides, with or without Quarto."""
