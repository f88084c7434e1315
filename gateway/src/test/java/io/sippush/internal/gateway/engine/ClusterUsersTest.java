package io.sippush.internal.gateway.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.sippush.internal.gateway.bearer.Bearer;
import io.sippush.internal.gateway.bearer.SharedPresence;
import io.sippush.internal.gateway.model.Recipient;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class ClusterUsersTest {
  private static final Recipient BOB = new Recipient("sip:bob@example.test");

  private final List<Registrations.Lock> locks = new ArrayList<>();
  private byte stored;

  @SuppressWarnings("unchecked")
  private static <T> T answering(Class<T> type, Function<Object[], Object> answer) {
    return (T)
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> answer.apply(arguments));
  }

  private Users turn() {
    return new ClusterUsers(
        answering(Bearer.class, any -> false),
        answering(
            SharedPresence.class,
            arguments -> {
              locks.add((Registrations.Lock) arguments[2]);
              return Map.of(
                  BOB, new RegistrationRow(BOB.uri(), new byte[] {stored}, 0, 0, false, null));
            }),
        null);
  }

  @Test
  void newsThatAnotherNodeStoredDuringAnAttemptIsSeenUnderALock() {
    Users starting = turn();
    starting.isAway(BOB);
    int stamp = starting.stamp(BOB);

    assertThat(turn().hasChanged(BOB, stamp)).isFalse();
    stored++;
    assertThat(turn().hasChanged(BOB, stamp)).isTrue();
    assertThat(locks).endsWith(Registrations.Lock.SHARE);
  }
}
