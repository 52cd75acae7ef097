package accordion.replay;

import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjIntConsumer;

/** Work that needs the imitator, put off until there is a batch of it. For one thread. */
public final class DeferredImitation implements AutoCloseable {
  private final ImitatorBatch imitation;
  private final List<Runnable> waiting = new ArrayList<>();

  public DeferredImitation(Parts parts) {
    imitation = new ImitatorBatch(parts);
  }

  public ImitatorBatch imitation() {
    return imitation;
  }

  /** {@code work} will get the user as they are now, and their row of the imitation. */
  public void add(UserState user, ObjIntConsumer<UserState> work) {
    UserState then = user.copy();
    int row = imitation.add(then);
    waiting.add(() -> work.accept(then, row));
    if (imitation.isFull()) {
      finish();
    }
  }

  public void finish() {
    waiting.forEach(Runnable::run);
    waiting.clear();
    imitation.clear();
  }

  @Override
  public void close() {
    imitation.close();
  }
}
