"""What each gesture is to do, and the files that say so."""
