package io.sippush.e2e.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The checker must fail on each way of breaking the promise. */
class HistoryTest {
  private final History history = new History();

  @BeforeEach
  void twoPushesArrive() {
    for (String key : List.of("a", "b")) {
      history.acknowledged.add(new History.Acknowledged(key, "bob", "id-" + key));
      history.arrived.add("id-" + key);
      history.handled.add(new History.Handled(key, "bob"));
      history.finished.add(new History.Finished("id-" + key, "delivered"));
    }
    assertThat(history.violations()).isEmpty();
  }

  @Test
  void aLossIsFound() {
    history.acknowledged.add(new History.Acknowledged("c", "bob", "id-c"));
    assertThat(history.violations())
        .containsExactly(
            "c has the final states []",
            "c never passed through the core",
            "c reached its application 0 times");
  }

  @Test
  void aLossThatTheStoreCallsDeliveredIsFound() {
    history.handled.remove();
    assertThat(history.violations()).containsExactly("a reached its application 0 times");
  }

  @Test
  void aSecondFinalStateIsFound() {
    history.finished.add(new History.Finished("id-b", "timeout"));
    assertThat(history.violations()).containsExactly("b has the final states [delivered, timeout]");
  }

  @Test
  void aRepeatIsFound() {
    history.handled.add(new History.Handled("b", "bob"));
    assertThat(history.violations()).containsExactly("b reached its application 2 times");
  }

  @Test
  void overtakingIsFound() {
    history.handled.add(history.handled.remove());
    assertThat(history.violations()).containsExactly("bob got pushes out of order");
  }
}
