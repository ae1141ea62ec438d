"""Round after round in one rehearsal of the hardware graph. Run it with mk/ros/run."""

from ambush_bringup.launcher.description import Program
from ambush_testing import Graph
from ambush_testing.lab import CONFIG
from ambush_testing.network import enter_own_network
from ambush_testing.series import Journal, play_rounds, rehearsal, series_parser, summary_of_rounds

SERVER = Program("server", ["fast-discovery-server", "-i", "0", "-l", "127.0.0.1", "-p", "11811"])
THROUGH_THE_SERVER = {"ROS_DISCOVERY_SERVER": "127.0.0.1:11811", "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}


def main() -> None:
    parser = series_parser(__doc__)
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--fleet", default=CONFIG / "office_fleet.yaml")
    parser.add_argument("--timeout", type=float, default=0.25, help="as for the launch")
    parser.add_argument("--home", action="store_true", help="the robots drive home between rounds, and are not carried")
    parser.add_argument("--discovery-server", action="store_true", help="the nodes find each other through one")
    args = parser.parse_args()
    if args.discovery_server:
        enter_own_network()
    journal = Journal(args.journal, args.seconds)
    arguments = {"scenario": args.scenario, "fleet": args.fleet, "timeout": args.timeout, "autostart": "true"}
    processes = rehearsal(not args.home, seed=args.seed + len(journal.rows), **arguments)
    server, env = ([SERVER], THROUGH_THE_SERVER) if args.discovery_server else ([], {})
    if len(journal.rows) < args.rounds:
        with Graph([*server, *processes], env=env) as graph:
            play_rounds(graph, journal, args.rounds, args.home)
            for name, usage in graph.usage().items():
                print(f"{name:14} {usage.megabytes['Rss']:4.0f} MB {usage.processor_seconds:4.0f} processor seconds")
    print(summary_of_rounds(journal.rows))


if __name__ == "__main__":
    main()
