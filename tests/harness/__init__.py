"""What tests run the product with, and check it by."""
