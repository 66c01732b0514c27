"""The operating system: its folders, terminal, programs and files."""
