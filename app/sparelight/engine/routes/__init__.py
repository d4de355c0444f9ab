"""From a topology to the candidate paths of a request: step A of the paper."""
