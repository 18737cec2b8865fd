"""What can be simulated. Forms, the API, files and commands all end in `Scenario`."""
