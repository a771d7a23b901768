"""Palamara, Zlatić, Scala and Caldarelli 2011: overlap graphs."""
