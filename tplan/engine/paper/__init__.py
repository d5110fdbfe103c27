"""The two methods of Shen and Chan, J. Lightwave Technol., 2012, doi 10.1109/JLT.2012.2188496."""
