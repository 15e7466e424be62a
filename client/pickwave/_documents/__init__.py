"""What a plan becomes for people: the report, pick lists and manifests."""
