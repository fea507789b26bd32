"""Edge assembly crossover (EAX) and the population that it works on."""
