"""Labels, what each reader has read, and the review screen."""
