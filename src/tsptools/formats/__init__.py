"""Reading and writing records: a module a format, the sniffer, the stream reader and writer."""
