"""Judging claims: verdicts, witnesses, slips, and files of claims."""
