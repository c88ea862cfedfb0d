"""From commands to actuator set points."""
