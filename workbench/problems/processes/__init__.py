"""Problems whose uniforms drive a process in time: Brownian paths and Markov chains."""
