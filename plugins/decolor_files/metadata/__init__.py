"""What a file says about its picture: EXIF, XMP, IPTC and resolution."""
