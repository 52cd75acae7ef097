package accordion.experiment.inference;

/**
 * The variances that make up the error of the logarithm of one plus a lift.
 *
 * @param noise from the simulation's random numbers
 * @param users from the posterior of the users' hidden states
 * @param parameters from the posterior of the parameters
 * @param model from the model's being wrong
 */
public record LiftError(double noise, double users, double parameters, double model) {
  public double standardDeviation() {
    return Math.sqrt(noise + users + parameters + model);
  }
}
