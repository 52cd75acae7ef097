package accordion.model.response.linear;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ItemMemoryTest {
  private static float[] show(float[] memory, int item, double day, boolean positive, int most) {
    float[] counts = new float[ItemMemory.COUNTS];
    counts[ItemMemory.IMPRESSIONS] = item;
    counts[ItemMemory.POSITIVES] = positive ? 1 : 0;
    return ItemMemory.write(memory, ItemMemory.find(memory, item), item, day, counts, most);
  }

  private static List<Integer> items(float[] memory) {
    return IntStream.range(0, ItemMemory.entries(memory))
        .mapToObj(entry -> ItemMemory.item(memory, entry))
        .toList();
  }

  @Test
  void aFullMemoryForgetsItsOldestEighthButKeepsAPositive() {
    float[] memory = new float[0];
    for (int step = 0; step <= 16; step++) {
      // Items 0, 5, 10, 15, 3 and so on, on days that cross zero.
      memory = show(memory, 5 * step % 17, step - 8, step == 0, 16);
    }

    assertEquals(List.of(0, 1, 2, 3, 4, 6, 7, 8, 9, 11, 12, 13, 14, 15, 16), items(memory));
    float[] counts = new float[ItemMemory.COUNTS];
    for (int item : items(memory)) {
      ItemMemory.read(memory, ItemMemory.find(memory, item), 9, counts);
      assertEquals(item, counts[ItemMemory.IMPRESSIONS]);
    }
  }

  @Test
  void itStaysWithinItsLimitWhenAllItemsAreOfOneDay() {
    for (int most : new int[] {1, 2, 9, 32}) {
      float[] memory = new float[0];
      for (int item = 0; item < 100; item++) {
        memory = show(memory, item, 0, false, most);
        assertTrue(ItemMemory.entries(memory) <= most);
        assertTrue(ItemMemory.find(memory, item) >= 0);
      }
      assertTrue(ItemMemory.entries(memory) > most * 7 / 8);
    }
  }
}
