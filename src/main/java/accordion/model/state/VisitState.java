package accordion.model.state;

import accordion.model.visits.VisitModel;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/** The part of a user's state that sets when they come next. */
public final class VisitState {
  /** The present rate from each of {@link VisitModel#CHANNELS} exponentials, before the clock. */
  public final double[] excitation = new double[VisitModel.CHANNELS];

  /** The share of the base rate that is left after the silence since the last visit. */
  public double presence = 1;

  /** Shape and rate of the gamma belief about the user's activity. */
  public double shape = 1;

  public double rate = 1;

  /** The chance that they have not left for good. In a simulation it is 0 or 1. */
  public double present = 1;

  /** The belief that any one part of their mood is high. */
  public double mood = 0.5;

  /**
   * The share of its parts that are, in a simulation. Only the world may read this, and no policy.
   */
  public double drawnMood;

  /** A running share of their recent visits that had no positive. */
  public double misses;

  /** One before their first visit, and less after each. */
  public double newness = 1;

  /** What their recent slates add to the log of their base rate. */
  public double satisfaction;

  /** What those add to the log-odds of leaving after a visit. */
  public double discontent;

  public double activity() {
    return shape / rate;
  }

  /** Takes what says who the other user is. */
  void resemble(VisitState other) {
    shape = other.shape;
    rate = other.rate;
    newness = other.newness;
  }

  /** Takes what has happened to the other user. */
  void follow(VisitState other) {
    System.arraycopy(other.excitation, 0, excitation, 0, excitation.length);
    presence = other.presence;
    present = other.present;
    mood = other.mood;
    drawnMood = other.drawnMood;
    misses = other.misses;
    satisfaction = other.satisfaction;
    discontent = other.discontent;
  }

  /** Writes all that a simulation changes. */
  void save(DataOutput out) throws IOException {
    for (double value :
        new double[] {
          presence, present, mood, drawnMood, misses, newness, satisfaction, discontent
        }) {
      out.writeDouble(value);
    }
    for (double level : excitation) {
      out.writeDouble(level);
    }
  }

  void restore(DataInput in) throws IOException {
    presence = in.readDouble();
    present = in.readDouble();
    mood = in.readDouble();
    drawnMood = in.readDouble();
    misses = in.readDouble();
    newness = in.readDouble();
    satisfaction = in.readDouble();
    discontent = in.readDouble();
    for (int c = 0; c < excitation.length; c++) {
      excitation[c] = in.readDouble();
    }
  }
}
