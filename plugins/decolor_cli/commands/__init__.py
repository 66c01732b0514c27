"""One module per subcommand. Each defers its heavy imports until it runs, so that --help is quick."""
