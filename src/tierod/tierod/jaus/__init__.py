"""JAUS (Reference Architecture 3.2 and 3.3) over UDP, with Odin's messages. docs/jaus.md gives the layouts."""
