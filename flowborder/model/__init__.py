"""Numbers, bidders, reduced forms, markets and errors: all that the oracles may share."""
