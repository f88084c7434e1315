package io.sippush.testcore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.sippush.internal.sip.testing.RawPeer;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.RegisterExtension;

class TestCoreExtensionTest {
  private static final List<TestCore> GIVEN = new ArrayList<>();

  @RegisterExtension
  final TestCoreExtension extension = new TestCoreExtension(builder -> builder.domain("Mine.test"));

  private ExtensionContext context;
  @RegisterExtension final BeforeEachCallback remember = given -> context = given;

  @BeforeEach
  void note(TestCore core) {
    GIVEN.add(core);
  }

  @AfterAll
  static void eachTestHadACoreOfItsOwnWhichIsClosed() {
    assertThat(GIVEN)
        .doesNotHaveDuplicates()
        .allSatisfy(
            core -> assertThatThrownBy(core::restart).hasMessageContaining("already closed"));
  }

  @Test
  void testAndSetUpShareOneConfiguredCore(TestCore core) {
    assertThat(core).isSameAs(GIVEN.get(GIVEN.size() - 1));
    assertThat(core.domain()).isEqualTo("mine.test");
    assertThat(core.uri("tcp")).matches("sip:127.0.0.1:\\d+;transport=tcp");
  }

  @Test
  void failureGainsTheTraffic(TestCore core) throws IOException {
    try (RawPeer peer = new RawPeer()) {
      peer.ask(
          Integer.parseInt(core.uri().replaceFirst(".*:(\\d+).*", "$1")),
          peer.request("OPTIONS", "sip:mine.test", ""));
    }
    AssertionError failure = new AssertionError();
    Object failed =
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {ExtensionContext.class},
            (proxy, method, arguments) ->
                method.getName().equals("getExecutionException")
                    ? Optional.of(failure)
                    : method.invoke(context, arguments));

    extension.afterTestExecution((ExtensionContext) failed);

    assertThat(failure.getSuppressed()[0]).hasMessageContaining("OPTIONS sip:mine.test SIP/2.0");
  }
}
