"""The messages of the protocol, generated from sdk/proto."""
