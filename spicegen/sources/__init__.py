"""The catalog and the file readers. All decoding of text happens here."""
