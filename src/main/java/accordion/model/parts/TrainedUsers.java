package accordion.model.parts;

import accordion.model.state.UserState;
import java.util.List;

/**
 * The users whose future a simulator plays.
 *
 * @param states where each stood at the end of training
 * @param anonymous whether they only stand for the population's spread of activity
 */
public record TrainedUsers(List<String> ids, List<UserState> states, boolean anonymous) {}
