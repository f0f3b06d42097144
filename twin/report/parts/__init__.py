"""What pages are made of: panels, words, styles and markup."""
