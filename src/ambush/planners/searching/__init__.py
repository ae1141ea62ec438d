"""Searching, as a team, for an evader that nobody sees."""
