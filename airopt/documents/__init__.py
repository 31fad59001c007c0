"""The request and solution envelope that every kind shares."""
