"""Bastolla, Lässig, Manrubia and Valleriani 2005: immigration and speciation."""
