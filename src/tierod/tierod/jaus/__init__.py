"""JAUS messages over UDP."""
