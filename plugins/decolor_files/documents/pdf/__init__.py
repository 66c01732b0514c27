"""PDF: qpdf reads and writes the file, and PDFium says what its colours look like."""
