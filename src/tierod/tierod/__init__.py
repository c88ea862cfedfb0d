"""tierod: the vehicle interface between navigation code and a car."""
