package io.sippush.testcore;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.extension.AfterTestExecutionCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/**
 * Gives each JUnit 5 test a {@link TestCore} of its own on free ports, as a parameter of the test
 * or of its set-up. A test that fails gets the core's traffic added to its failure.
 */
@SuppressWarnings("exports") // The module does not require JUnit of those who never use this class.
public final class TestCoreExtension implements ParameterResolver, AfterTestExecutionCallback {
  private static final ExtensionContext.Namespace NAMESPACE =
      ExtensionContext.Namespace.create(TestCoreExtension.class);
  private static final int SHOWN_PACKETS = 100;

  private final Consumer<TestCore.Builder> setUp;

  /** For {@code @ExtendWith}: a core with the default settings. */
  public TestCoreExtension() {
    this(builder -> {});
  }

  /** For {@code @RegisterExtension}: a core with settings of your own. */
  public TestCoreExtension(Consumer<TestCore.Builder> setUp) {
    this.setUp = setUp;
  }

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    return parameter.getParameter().getType() == TestCore.class;
  }

  @Override
  public TestCore resolveParameter(ParameterContext parameter, ExtensionContext context) {
    return context
        .getStore(NAMESPACE)
        .getOrComputeIfAbsent(this, key -> start(), Running.class)
        .core();
  }

  private Running start() {
    TestCore.Builder builder = TestCore.builder();
    setUp.accept(builder);
    try {
      return new Running(builder.start());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void afterTestExecution(ExtensionContext context) {
    Running running = context.getStore(NAMESPACE).get(this, Running.class);
    if (running != null) {
      List<Packet> all = running.core().traffic();
      String last =
          all.stream()
              .skip(Math.max(0, all.size() - SHOWN_PACKETS))
              .map(Packet::toString)
              .collect(Collectors.joining("\n"));
      context
          .getExecutionException()
          .ifPresent(
              failure -> failure.addSuppressed(new AssertionError("The core saw:\n" + last)));
    }
  }

  /** JUnit closes it with the test: before 5.13 as the one interface, since then as the other. */
  @SuppressWarnings("deprecation")
  private record Running(TestCore core)
      implements ExtensionContext.Store.CloseableResource, AutoCloseable {
    @Override
    public void close() {
      core.close();
    }
  }
}
