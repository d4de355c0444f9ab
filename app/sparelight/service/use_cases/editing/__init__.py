"""Work out an edit of a topology, and say what it changes. Nothing here touches a network."""
