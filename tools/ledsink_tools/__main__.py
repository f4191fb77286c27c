from ledsink_tools.cli import main

raise SystemExit(main())
