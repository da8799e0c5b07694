"""The toolkit of interlacing families: stability, convolutions, matchings, lifts and roots."""
