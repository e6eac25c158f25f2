"""The verdict screen, and the study that compares ways to tell post-stroke epilepsy."""
