package io.sippush.internal.bearers.radius;

import static io.sippush.internal.bearers.radius.AccountingRequest.ACCT_DELAY_TIME;
import static io.sippush.internal.bearers.radius.AccountingRequest.ACCT_SESSION_ID;
import static io.sippush.internal.bearers.radius.AccountingRequest.ACCT_STATUS_TYPE;
import static io.sippush.internal.bearers.radius.AccountingRequest.CALLING_STATION_ID;
import static io.sippush.internal.bearers.radius.AccountingRequest.FRAMED_IPV6_ADDRESS;
import static io.sippush.internal.bearers.radius.AccountingRequest.FRAMED_IP_ADDRESS;
import static io.sippush.internal.bearers.radius.AccountingRequest.NAS_IDENTIFIER;
import static io.sippush.internal.bearers.radius.AccountingRequest.NAS_IPV6_ADDRESS;
import static io.sippush.internal.bearers.radius.AccountingRequest.NAS_IP_ADDRESS;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.bearers.common.Threads;
import io.sippush.internal.gateway.model.TelephoneNumbers;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Instant;
import java.util.Arrays;
import java.util.concurrent.ExecutorService;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Hears the packet core's RADIUS accounting (RFC 2866), and keeps the leases by it. */
public final class AccountingServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AccountingServer.class);
  private static final int START = 1;
  private static final int STOP = 2;
  private static final int INTERIM_UPDATE = 3;
  private static final int ACCOUNTING_ON = 7;
  private static final int ACCOUNTING_OFF = 8;

  private final DatagramSocket socket;
  private final byte[] secret;
  private final TelephoneNumbers numbers;
  private final Leases leases;
  private final Consumer<String> attached;
  private final Clock clock;
  private final ExecutorService reader = Threads.pool("radius", 1);
  private Instant nextWarning = Instant.EPOCH;

  /**
   * Binds the port. Nothing is read before {@link #start}.
   *
   * @param attached hears each number that gets an address
   */
  public AccountingServer(
      RadiusSettings settings,
      TelephoneNumbers numbers,
      Leases leases,
      Consumer<String> attached,
      Clock clock)
      throws IOException {
    this.numbers = numbers;
    this.leases = leases;
    this.attached = attached;
    this.clock = clock;
    secret = settings.secret().getBytes(UTF_8);
    try {
      socket = new DatagramSocket(settings.listen());
      socket.setReceiveBufferSize(4 << 20);
    } catch (IOException e) {
      throw new IOException(
          "cannot listen for RADIUS on %s:%d: %s. Stop what uses the address, or change radius.listen."
              .formatted(
                  settings.listen().getHostString(), settings.listen().getPort(), e.getMessage()),
          e);
    }
  }

  public void start() {
    reader.execute(this::serve);
  }

  public InetSocketAddress address() {
    return new InetSocketAddress(socket.getLocalAddress(), socket.getLocalPort());
  }

  private void serve() {
    byte[] buffer = new byte[AccountingRequest.MAX_LENGTH];
    while (!socket.isClosed()) {
      DatagramPacket in = new DatagramPacket(buffer, buffer.length);
      try {
        socket.receive(in);
        AccountingRequest request =
            new AccountingRequest(Arrays.copyOf(buffer, in.getLength()), secret);
        apply(request, in.getAddress());
        byte[] response = request.response(secret);
        socket.send(new DatagramPacket(response, response.length, in.getSocketAddress()));
      } catch (IOException | IllegalArgumentException e) {
        if (!socket.isClosed() && clock.instant().isAfter(nextWarning)) {
          nextWarning = clock.instant().plusSeconds(60);
          LOG.warn(
              "A RADIUS packet from {} gets no answer: {}. This is said once a minute.",
              in.getAddress(),
              e.getMessage());
        }
      }
    }
  }

  private void apply(AccountingRequest request, InetAddress source) {
    Nas nas =
        new Nas(
            source,
            request
                .address(NAS_IP_ADDRESS)
                .or(() -> request.address(NAS_IPV6_ADDRESS))
                .orElse(null),
            request.text(NAS_IDENTIFIER).map(String::intern).orElse(null));
    AccountingSession session =
        new AccountingSession(
            nas,
            request.text(ACCT_SESSION_ID).orElse(""),
            request.text(CALLING_STATION_ID).map(this::digitsOf).orElse(""),
            Stream.of(FRAMED_IP_ADDRESS, FRAMED_IPV6_ADDRESS)
                .flatMap(type -> request.address(type).stream())
                .filter(address -> !address.isAnyLocalAddress())
                .toList());
    long status = request.integer(ACCT_STATUS_TYPE);
    if (status == START || status == INTERIM_UPDATE) {
      Instant at = clock.instant().minusSeconds(request.integer(ACCT_DELAY_TIME));
      (status == START ? leases.start(session, at) : leases.update(session, at))
          .ifPresent(attached);
    } else if (status == STOP) {
      leases.stop(session);
    } else if (status == ACCOUNTING_ON || status == ACCOUNTING_OFF) {
      leases.reset(nas);
    }
  }

  /** Empty for what is no number, such as a MAC address. The session still takes its address. */
  private String digitsOf(String callingStation) {
    try {
      return numbers.fromNetwork(callingStation.strip()).substring(1);
    } catch (IllegalArgumentException noNumber) {
      return "";
    }
  }

  @Override
  public void close() {
    socket.close();
    Threads.join(reader);
  }
}
