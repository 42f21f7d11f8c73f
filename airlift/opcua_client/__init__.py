"""The OPC UA client, for a PLC that is a server: it writes the inputs to its variables, and reads the outputs."""
