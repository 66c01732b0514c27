"""Charts, maps, screenshots and flat-colour art: their palette, and the rule that gives it grays."""
