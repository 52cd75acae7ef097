package accordion.core;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.function.Consumer;

/** The copy behind the {@code with} methods of options, which cannot forget a new field. */
public final class Copies {
  private Copies() {}

  /** Gives {@code blank} the fields of {@code original}, then makes the change and returns it. */
  public static <T> T changed(T original, T blank, Consumer<T> change) {
    for (Field field : original.getClass().getDeclaredFields()) {
      if (!Modifier.isStatic(field.getModifiers())) {
        try {
          field.setAccessible(true);
          field.set(blank, field.get(original));
        } catch (IllegalAccessException e) {
          throw new IllegalArgumentException("Cannot copy " + field, e);
        }
      }
    }
    change.accept(blank);
    return blank;
  }
}
