// The real GPIO port: the kernel's /dev/gpiochipN, through one resident perl process for each display.
// Every change of a pin is an ioctl, which Node can't make. The child also keeps the display's microsecond waits,
// so that they never block Node-RED.
import { spawn, type ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import { probeClock, type Clock } from '../../common/clock';
import { messageOf, Problem } from '../../common/problem';
import { GPIO_STATE_US, type GpioConnection, type GpioPort } from './port';
import { findProgram, howToInstallPerl, isAlpine } from './programs';

/** A child that takes longer over an answer is killed. A whole frame takes it about 15 ms. */
const ANSWER_TIMEOUT_MS = 2000;
/** The first answer includes the start of perl, perhaps on a Pi Zero that is still booting. */
const FIRST_ANSWER_TIMEOUT_MS = 10_000;
/** A child that is stuck inside the kernel outlives even SIGKILL, so the wait for its end is limited too. */
const EXIT_TIMEOUT_MS = 1000;

/** The name under which the kernel lists our pins, for instance in `gpioinfo`. */
const CONSUMER = 'thermopanel';

/**
 * The child. It uses no module, so Debian's perl-base is enough. Its arguments are the pins' BCM numbers, and bit N
 * of a state is the level of the Nth of them. It answers each line of input with one line:
 *
 *   take STATE       ok | busy PIN HOLDER | denied DEVICE | no-header | failed REASON
 *   set STATE...     ok | failed REASON
 *
 * The structures are those of linux/gpio.h (version 2), which are the same on every processor.
 */
const SCRIPT = String.raw`
my ($CHIP_INFO, $LINE_INFO, $GET_LINES, $SET_VALUES) = (0x8044B401, 0xC100B405, 0xC250B407, 0xC010B40F);
my ($EPERM, $EACCES, $EBUSY) = (1, 13, 16);
my @pins = @ARGV;
my $all = 2 ** @pins - 1;
my $lines;
$| = 1;

# Ctrl+C reaches the whole process group, and Node-RED still has a last frame to send.
$SIG{INT} = 'IGNORE';

# Only Node-RED holds the other end of descriptor 3. Have the kernel send SIGKILL when that closes (F_SETOWN,
# F_SETSIG, O_ASYNC), so that this process ends with Node-RED even if it is stuck and reads no input.
open(my $parent, '<&=', 3) or exit 1;
fcntl($parent, 8, 0 + $$); fcntl($parent, 10, 9); fcntl($parent, 4, 0x2000);

sub take {
  my ($state) = @_;
  my $denied;
  opendir(my $folder, '/dev') or return "failed $!";
  # The header's number differs between models and kernels, so it is found by its label.
  for my $device (map { "/dev/$_" } sort grep { /^gpiochip\d+$/ } readdir $folder) {
    my ($chip, $info) = (undef, "\0" x 68);
    unless (sysopen($chip, $device, 2)) { $denied //= $device if $! == $EACCES || $! == $EPERM; next }
    next unless ioctl($chip, $CHIP_INFO, $info) && unpack('x32 Z32', $info) =~ /^pinctrl-/;

    # Offsets, consumer, the flag "output", one attribute that holds the first levels, and the number of lines.
    my $request = pack('a256 a32 L x4 L x20 L x4 L x4 L x4 x216 L x28',
      pack('L*', @pins), '${CONSUMER}', 8, 1, 2, $state, $all, scalar @pins);
    if (ioctl($chip, $GET_LINES, $request)) {
      return open($lines, '<&=', unpack('x588 l', $request)) ? 'ok' : "failed $!";
    }
    my $failure = "failed $!";
    return $failure unless $! == $EBUSY;
    for my $pin (@pins) {
      my $line = pack('x64 L x188', $pin);
      ioctl($chip, $LINE_INFO, $line) or next;
      my ($holder, $flags) = unpack('x32 Z32 x8 L', $line);
      return "busy $pin " . $holder =~ tr/ -~/?/cr if $flags & 1;
    }
    return $failure;
  }
  return $denied ? "denied $denied" : 'no-header';
}

sub set {
  for my $state (@_) {
    my $values = pack('L x4 L x4', $state, $all);
    ioctl($lines, $SET_VALUES, $values) or return "failed $!";
    select(undef, undef, undef, ${GPIO_STATE_US}e-6);
  }
  return 'ok';
}

while (<STDIN>) {
  my ($command, @states) = split;
  print $command eq 'take' ? take(@states) : set(@states), "\n";
}
`;

function perlMissing(): Problem {
  return new Problem(
    'GPIO_NO_PERL',
    'perl is missing',
    `A display with no backpack is driven through perl, which is not installed, or not on Node-RED's PATH. ${howToInstallPerl(isAlpine())}`,
  );
}

function headerMissing(): Problem {
  return new Problem(
    'GPIO_MISSING',
    'no GPIO header',
    `This machine has no Raspberry Pi GPIO header: no /dev/gpiochip device has a label that starts with "pinctrl-". A container needs --device /dev/gpiochipN for that device: run gpiodetect on the Pi to see its number, which on a Pi 5 depends on the kernel. To try the flow on another computer, set the display's source to "simulated".`,
  );
}

function accessDenied(device: string): Problem {
  return new Problem(
    'GPIO_DENIED',
    'no GPIO permission',
    `Node-RED has no permission to use ${device}. Add its user to the gpio group with "sudo usermod -aG gpio $USER" and restart the Pi. A container needs --device ${device}, and --group-add with the number that "getent group gpio" shows on the Pi.`,
  );
}

function pinBusy(pin: string, holder: string): Problem {
  const move = "wire that line of the display to a free pin, and put that pin in the display's settings";
  let explanation = `${holder ? `"${holder}"` : 'the kernel'}. Stop the program or remove the overlay that has it, or ${move}`;
  if (/^(onewire|w1)/.test(holder))
    explanation = `1-Wire ("${holder}"), which reads the temperature probes. Leave it to them: ${move}`;
  if (holder === CONSUMER) explanation = `a display in another Node-RED ("${holder}"). Stop that Node-RED, or ${move}`;
  return new Problem('GPIO_PIN_BUSY', `GPIO ${pin} is in use`, `GPIO ${pin} is in use by ${explanation}.`);
}

function childFailed(what: string): Problem {
  return new Problem(
    'GPIO_FAILED',
    'GPIO failed',
    `The perl process that drives the display's pins ${what}. It will be started again. If this keeps happening, check that "perl -v" works, that the kernel is 5.10 or later, and that the Pi is not out of memory.`,
  );
}

/** The Problem for any answer but "ok". */
function problemOf(answer: string): Problem {
  const [kind, ...words] = answer.split(' ');
  if (kind === 'busy') return pinBusy(words[0] ?? '', words.slice(1).join(' '));
  if (kind === 'denied') return accessDenied(words.join(' '));
  return kind === 'no-header' ? headerMissing() : childFailed(`answered "${answer}"`);
}

/** One run of the script. Ask one thing at a time. */
class PerlChild {
  /** Why it no longer runs. */
  failure: Problem | undefined;
  hasAnswered = false;
  hasPins = false;
  private readonly process: ChildProcess;
  private readonly exited: Promise<void>;
  private onAnswer: ((answer: string | Problem) => void) | undefined;

  constructor(
    perl: string,
    pins: readonly number[],
    private readonly clock: Clock,
  ) {
    this.process = spawn(perl, ['-e', SCRIPT, ...pins.map(String)], { stdio: ['pipe', 'pipe', 'ignore', 'pipe'] });
    this.exited = new Promise((resolve) => {
      const end = (what: string): void => {
        this.fail(what);
        resolve();
      };
      this.process.on('error', (error) => end(`could not be started (${error.message})`));
      this.process.on('exit', (status, signal) => end(`has ended (${signal ?? `status ${status}`})`));
    });
    // A pipe to a child that has died gives errors, which would end Node-RED. The exit is reported instead.
    // Where the process is out of descriptors, there are no pipes at all.
    const { stdio, stdout } = this.process as Partial<ChildProcess>;
    for (const pipe of stdio ?? []) pipe?.on('error', () => undefined);
    if (!stdout) return;
    createInterface({ input: stdout })
      .on('error', () => undefined)
      .on('line', (line) => {
        this.hasAnswered = true;
        this.onAnswer?.(line);
      });
  }

  /** Resolves once the child has answered "ok". Rejects with a Problem. */
  ask(command: 'take' | 'set', states: readonly number[]): Promise<void> {
    if (this.failure) return Promise.reject(this.failure);
    const timeoutMs = this.hasAnswered ? ANSWER_TIMEOUT_MS : FIRST_ANSWER_TIMEOUT_MS;
    return new Promise((resolve, reject) => {
      const cancelTimeout = this.clock.at(this.clock.now() + timeoutMs, () =>
        this.fail(`did not answer within ${timeoutMs / 1000} s`),
      );
      this.onAnswer = (answer) => {
        this.onAnswer = undefined;
        cancelTimeout();
        if (answer === 'ok') resolve();
        else reject(answer instanceof Problem ? answer : problemOf(answer));
      };
      this.process.stdin?.write(`${command} ${states.join(' ')}\n`);
    });
  }

  /** Resolves once the child is gone, and its pins are free. */
  async stop(): Promise<void> {
    this.fail('was stopped');
    await new Promise<void>((resolve) => {
      const cancelTimeout = this.clock.at(this.clock.now() + EXIT_TIMEOUT_MS, resolve);
      void this.exited.then(cancelTimeout).then(resolve);
    });
  }

  private fail(what: string): void {
    this.failure ??= childFailed(what);
    // A child that could not be started has no process id, and there is nothing to signal.
    if (this.process.pid !== undefined) this.process.kill('SIGKILL');
    this.onAnswer?.(this.failure);
  }
}

/** The pins of one display. A child that has died is replaced at the next `take`. */
class PerlConnection implements GpioConnection {
  readonly isCostly = true;
  private child: PerlChild | undefined;

  constructor(
    private readonly pins: readonly number[],
    private readonly clock: Clock,
  ) {}

  async take(levels: number): Promise<'held' | 'taken'> {
    const child = await this.runningChild();
    if (child.hasPins) return 'held';
    await child.ask('take', [this.inPinOrder(levels)]);
    child.hasPins = true;
    return 'taken';
  }

  async write(states: readonly number[]): Promise<void> {
    if (!this.child?.hasPins) throw childFailed('does not hold them');
    try {
      await this.child.ask(
        'set',
        states.map((state) => this.inPinOrder(state)),
      );
    } catch (error) {
      // The pins may have been left in any state, and a new child takes them in a known one.
      await this.child.stop();
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.child?.stop();
  }

  private async runningChild(): Promise<PerlChild> {
    const { child } = this;
    if (child && !child.failure) return child;
    // A perl that never worked is not started again at every retry, only with the next connection.
    if (child?.failure && !child.hasAnswered) throw child.failure;
    await child?.stop();
    if (process.platform !== 'linux') throw headerMissing();
    const perl = await findProgram('perl');
    if (!perl) throw perlMissing();
    try {
      this.child = new PerlChild(perl, this.pins, this.clock);
    } catch (error) {
      throw childFailed(`could not be started (${messageOf(error)})`);
    }
    return this.child;
  }

  /** From a bit for each BCM number to a bit for each place in `pins`, which is how the kernel counts. */
  private inPinOrder(state: number): number {
    return this.pins.reduce((bits, pin, place) => bits | (((state >> pin) & 1) << place), 0);
  }
}

export const gpioPortOn = (clock: Clock): GpioPort => ({ openGpio: (pins) => new PerlConnection(pins, clock) });

// Time in which Node-RED itself was held up must not count against the child.
export const gpioDev = gpioPortOn(probeClock);
